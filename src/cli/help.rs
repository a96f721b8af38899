//! The list of commands in `smtidx --help`, grouped by who uses them.

use std::fmt::Write;

use clap::Command;

use crate::report::{terminal_width, wrapped};

const GROUPS: [(&str, &[&str]); 5] = [
    ("For everyone", &["build", "stats", "dups", "list", "lookup", "similar", "show", "errors"]),
    ("For library curators", &["check", "explain", "status", "solve", "solvers", "diff", "theories", "report"]),
    ("For competition organizers and researchers", &["select", "split", "scramble", "audit"]),
    ("For solver users", &["normalize", "hash", "stability"]),
    ("Upkeep", &["roots", "merge", "verify", "upgrade", "completions", "man"]),
];

const WIDEST: usize = 100;
const NAME_WIDTH: usize = 13;

/// clap has one heading for all commands, so their list goes into the template.
pub fn grouped(cli: Command) -> Command {
    let room = terminal_width().map_or(WIDEST, |width| width.min(WIDEST)) - NAME_WIDTH - 2;
    let (header, literal) = (cli.get_styles().get_header(), cli.get_styles().get_literal());
    let mut template = String::from("{about-with-newline}\n{usage-heading} {usage}\n\n");
    for (heading, names) in GROUPS {
        let _ = writeln!(template, "{header}{heading}:{header:#}");
        for command in names.iter().filter_map(|name| cli.find_subcommand(name)) {
            let about = command.get_about().map(ToString::to_string).unwrap_or_default();
            for (number, line) in wrapped(&about, room).into_iter().enumerate() {
                let name = if number == 0 { command.get_name() } else { "" };
                let _ = writeln!(template, "  {literal}{name:NAME_WIDTH$}{literal:#}{line}");
            }
        }
        template.push('\n');
    }
    let _ = write!(template, "{header}Common options:{header:#}\n{{options}}{{after-help}}");
    cli.help_template(template)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_is_in_one_group() {
        let cli = crate::cli::Cli::command();
        let mut commands: Vec<&str> = cli.get_subcommands().map(|command| command.get_name()).collect();
        let mut grouped: Vec<&str> = super::GROUPS.iter().flat_map(|(_, names)| *names).copied().collect();
        commands.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(grouped, commands);
    }
}
