import sys

from femhf.workflow.jobs import main

if __name__ == "__main__":
    sys.exit(main("tabulate" if sys.argv[1] == "analyse" else sys.argv[1], *sys.argv[2:]))
