import sys

from femhf.workflow.jobs import main

sys.exit(main(*sys.argv[1:]))
