from femhf.workflow.plan import plan_workflow

__all__ = ["plan_workflow"]
