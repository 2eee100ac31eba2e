"""The option of every command that writes a file."""

import click

force_option = click.option("--force", is_flag=True, help="Replace a file even if this command did not write it.")
