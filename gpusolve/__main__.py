"""`python -m gpusolve`."""

from gpusolve.cli import main

if __name__ == "__main__":
    main(prog_name="gpusolve")
