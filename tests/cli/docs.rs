//! The commands in the docs give the output that the docs show.
//!
//! A `console` block holds commands after `$ `, each with its output, in which a line `...` stands for
//! any lines. A block after `<!-- file: NAME -->` is added to that file.

use crate::common::{Folder, repository};

fn copy_specs(folder: &Folder, set: &str) {
    for entry in repository()
        .join("specs")
        .join(set)
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
    {
        if let Ok(bytes) = std::fs::read(entry.path()) {
            folder.write(
                &format!("specs/{set}/{}", entry.file_name().display()),
                bytes,
            );
        }
    }
}

fn fits(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

fn run_command(folder: &Folder, session: &str) {
    let (line, expected) = session.split_once('\n').unwrap_or((session, ""));
    let words = shlex::split(line).unwrap();
    let (arguments, target) = match &Vec::from_iter(words.iter().map(String::as_str))[..] {
        ["gentzen", arguments @ .., ">", target] => (arguments.to_vec(), Some(*target)),
        ["gentzen", arguments @ ..] => (arguments.to_vec(), None),
        _ => panic!("{line} is no call of gentzen"),
    };
    let mut run = folder.run(&arguments);
    if let Some(target) = target {
        folder.write(target, std::mem::take(&mut run.out));
    }
    let printed = format!("{}{}", run.err, run.out);
    let lines = |text| Vec::from_iter(str::lines(text));
    assert!(
        fits(&lines(expected), &lines(&printed)),
        "$ {line}\n{printed}"
    );
}

/// How many commands the page has.
fn follow(page: &str) -> usize {
    let (folder, mut count) = (Folder::with(&[]), 0);
    ["relaxng", "msl", "xsd", "oda", "pog", "scade"]
        .iter()
        .filter(|set| page.contains(&format!("specs/{set}")))
        .for_each(|set| copy_specs(&folder, set));
    let parts: Vec<&str> = page.split("\n```").collect();
    for (before, block) in parts.iter().zip(&parts[1..]).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap_or_default();
        let marker = before
            .lines()
            .last()
            .and_then(|it| it.strip_prefix("<!-- file: ")?.strip_suffix(" -->"));
        if let Some(name) = marker {
            let earlier = std::fs::read_to_string(folder.path(name)).unwrap_or_default();
            folder.write(
                name,
                format!(
                    "{earlier}{}{text}\n",
                    if earlier.is_empty() { "" } else { "\n" }
                ),
            );
        } else if kind == "console" {
            for session in format!("\n{text}").split("\n$ ").skip(1) {
                run_command(&folder, session);
                count += 1;
            }
        }
    }
    count
}

#[test]
fn the_readme_and_the_manual_show_real_output() {
    let pages = ["guide", "reference", "standards", "internals"]
        .iter()
        .flat_map(|part| repository().join("docs").join(part).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let texts = pages
        .chain([repository().join("README.md")])
        .map(|path| std::fs::read_to_string(path).unwrap());
    assert!(texts.map(|page| follow(&page)).sum::<usize>() >= 20);
}
