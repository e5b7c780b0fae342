"""One module for each `kind` of study, following `femhf.studies.study.Kind`."""
