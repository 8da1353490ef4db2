use crate::support::*;

fn pages() -> Vec<String> {
    let docs = std::fs::read_dir(workspace("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([workspace("README.md")]);
    pages
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

/// The fenced blocks of a language, each with the rest of its opening line.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<(&'a str, &'a str)> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.split_once('\n'))
        .collect()
}

/// A block that opens with ```` ```text NAME ```` is a file that the page's specs may read.
#[test]
fn every_spec_in_the_docs_runs_and_has_a_run_that_converges() {
    let mut specs = 0;
    for page in pages() {
        let dir = Workdir::new();
        for (name, contents) in blocks(&page, "text ") {
            dir.write(name, contents);
        }
        for (_, spec) in blocks(&page, "toml")
            .into_iter()
            .filter(|(_, text)| !text.starts_with("[dependencies]"))
        {
            dir.write("spec.toml", spec);
            // The page's own commands prove it.
            if !spec.contains("problem") && spec.contains("[class]") {
                continue;
            }
            assert!(
                dir.dagt("run spec.toml --json")
                    .rows()
                    .iter()
                    .any(|row| row["status"] == "converged"),
                "{spec}"
            );
            specs += 1;
        }
    }
    assert!(specs >= 5);
}

/// Runs the commands of a page in `dir`, and returns how many there are. A line that ends in `...` need
/// only begin as the output does, since times differ.
fn follow(page: &str, dir: &Workdir) -> usize {
    let page = std::fs::read_to_string(workspace(page)).unwrap();
    for (name, spec) in blocks(&page, "toml ") {
        dir.write(name, spec);
    }
    let sessions = blocks(&page, "console");
    for (_, session) in &sessions {
        let (command, shown) = session.split_once('\n').unwrap();
        let output = dir.dagt(command.strip_prefix("$ dagt ").unwrap()).ok();
        let printed = output.err + &output.out;
        let mut lines = printed.lines();
        for wanted in shown.lines() {
            let matches = |line: &str| match wanted.strip_suffix("...") {
                Some(beginning) => line.starts_with(beginning.trim_end()),
                None => line == wanted,
            };
            assert!(lines.any(matches), "{command} lacks: {wanted}\n{printed}");
        }
    }
    sessions.len()
}

#[track_caller]
fn assert_is_shown(dir: &Workdir, made: &str, shown: &str) {
    let in_the_docs = std::fs::read_to_string(workspace(shown)).unwrap();
    assert!(dir.text(made) == in_the_docs, "{shown} is out of date");
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let dir = Workdir::new();
    assert!(follow("docs/tutorial.md", &dir) >= 4);
    assert_is_shown(&dir, "idea-report/convergence-error.svg", "docs/idea.svg");
}

#[test]
fn a_triggered_method_goes_from_its_equations_to_a_figure_against_bits() {
    let dir = Workdir::new();
    assert_eq!(follow("docs/communication.md", &dir), 2);
    assert_is_shown(
        &dir,
        "events-report/against-bits.svg",
        "docs/against-bits.svg",
    );
}

#[test]
fn a_theorem_is_proved_and_checked_as_its_page_shows() {
    assert_eq!(follow("docs/proofs.md", &Workdir::new()), 2);
}

#[test]
fn the_docs_name_everything_that_list_shows() {
    let docs = pages().concat();
    let list = Workdir::new().dagt("list").ok().out;
    let names = list
        .lines()
        .filter(|line| line.starts_with(' '))
        .filter_map(|line| line.split_whitespace().next());
    let missing: Vec<_> = names
        .filter(|name| {
            !name.starts_with(['(', '`'])
                && !name.ends_with(':')
                && !docs.contains(&format!("`{name}`"))
        })
        .collect();
    assert!(
        missing.is_empty() && list.contains("push-sum"),
        "{missing:?}"
    );
}
