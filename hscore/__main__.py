"""`python -m hscore`."""

from hscore._cli.app import main

main()
