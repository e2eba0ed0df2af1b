//! `completions` and `man`: the command line, described for shells and for `man`.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use itertools::Itertools;

use crate::cli::Cli;
use crate::output::Destination;
use crate::{Error, Result};

/// Write the script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb completions bash -o wsgdb.bash
  wsgdb completions zsh -o _wsgdb")]
pub(in crate::cli) struct CompletionsArgs {
    /// The shell
    shell: clap_complete::Shell,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Write man pages
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wsgdb man inspect | man -l -
  wsgdb man --dir man/man1")]
pub(in crate::cli) struct ManArgs {
    /// The command whose page to write [default: the program's own page]
    command: Vec<String>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write every page into this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["command", "output"])]
    dir: Option<PathBuf>,
}

pub(super) fn completions(args: &CompletionsArgs) -> Result<()> {
    let destination = Destination::open(args.output.as_deref())?;
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "wsgdb", &mut script);
    destination.save(script)
}

pub(super) fn man(args: &ManArgs) -> Result<()> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    if let Some(dir) = &args.dir {
        std::fs::create_dir_all(dir)
            .map_err(|error| Error::io(format!("cannot create {}", dir.display()), error))?;
        return write_all_pages(&program, dir);
    }
    let command = args.command.iter().try_fold(&program, |parent, name| {
        parent.find_subcommand(name).ok_or_else(|| {
            let names = parent.get_subcommands().map(clap::Command::get_name).join(", ");
            let choices =
                if names.is_empty() { "leave it out".to_owned() } else { format!("choose from {names}") };
            Error::input(format!("{} has no command `{name}`; {choices}", parent.get_name()))
        })
    })?;
    Destination::open(args.output.as_deref())?.save(page(command)?)
}

fn write_all_pages(command: &clap::Command, dir: &Path) -> Result<()> {
    let name = command.get_display_name().unwrap_or(command.get_name());
    Destination::open(Some(&dir.join(format!("{name}.1"))))?.save(page(command)?)?;
    command.get_subcommands().try_for_each(|command| write_all_pages(command, dir))
}

/// The page, with the examples of `--help` in a section of their own that keeps their lines.
fn page(command: &clap::Command) -> Result<Vec<u8>> {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone().after_help(None).mut_args(|arg| arg.hide_short_help(false)))
        .source(concat!("wsgdb ", env!("CARGO_PKG_VERSION")))
        .render(&mut page)
        .map_err(|error| Error::io("cannot lay out the man page", error))?;
    let lines = examples.lines().filter(|line| !matches!(*line, "Example:" | "Examples:"));
    let escape = |line: &str| line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    let lines = lines.map(|line| format!("\\&{}\n", escape(line))).join("");
    page.extend(format!(".SH EXAMPLES\n.nf\n{lines}.fi\n").bytes());
    Ok(page)
}
