from femhf.workflow.fingerprint import fingerprint, workflow_root

__all__ = ["fingerprint", "workflow_root"]
