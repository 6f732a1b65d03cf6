import sys

from ecgdvc.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
