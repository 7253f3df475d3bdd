from onsite.cli.main import main

main(prog_name="onsite")
