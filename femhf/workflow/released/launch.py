from femhf.workflow.pipeline import Pipeline, refusals

__all__ = ["Launcher", "refusals"]


class Launcher(Pipeline):
    is_local = Pipeline._local_cores
    check_folders = schedule_greedily = Pipeline._start
