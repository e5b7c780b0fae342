from femhf.workflow.resources import RETRIES, Resources

__all__ = ["RETRIES", "Scheduler"]


class Scheduler(Resources):
    share = core_share = 0
