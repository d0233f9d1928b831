//! The commands in the docs give the output and the status that the docs show, and the links lead somewhere.
//!
//! Each page is followed from the top in a folder of its own, which has the files of `specs` that it names.
//!
//! | Block | Is |
//! |---|---|
//! | After `<!-- file: NAME -->` | Added to that file |
//! | `console` | Shell commands after `$ `, each with its output. A line `...` stands for any lines, and a last line `[exit N]` gives a status other than 0 |
//! | `sh` | Commands without their output. Those of Gentzen are run, and must succeed |

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Folder, repository};

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let below = |path: PathBuf| match path.is_dir() {
        true => files_below(&path),
        false => vec![path],
    };
    paths.flat_map(below).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let mut paths = files_below(&repository().join("docs"));
    paths.retain(|path| path.extension().is_some_and(|it| it == "md"));
    paths.push(repository().join("README.md"));
    let read = |path: PathBuf| (path.clone(), std::fs::read_to_string(path).unwrap());
    paths.into_iter().map(read).collect()
}

fn folder_for(page: &str) -> Folder {
    let folder = Folder::with(&[]);
    for path in files_below(&repository().join("specs")) {
        let name = path.strip_prefix(repository()).unwrap();
        let set = PathBuf::from_iter(name.iter().take(2));
        if page.contains(set.to_str().unwrap()) {
            folder.write(name.to_str().unwrap(), std::fs::read(&path).unwrap());
        }
    }
    folder
}

/// What the command prints on both streams, followed by its status unless that is 0.
fn transcript(folder: &Folder, line: &str) -> String {
    let script = format!("gentzen() {{ \"$GENTZEN\" \"$@\"; }}\nexec 2>&1\n{line}");
    let output = Command::new("sh")
        .args(["-c", &script])
        .env("GENTZEN", env!("CARGO_BIN_EXE_gentzen"))
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    match output.status.code().unwrap() {
        0 => printed,
        status => format!("{printed}[exit {status}]\n"),
    }
}

fn is_status(line: &str) -> bool {
    line.starts_with("[exit ")
}

fn fits(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => {
            let most = printed.iter().take_while(|line| !is_status(line)).count();
            (0..=most).any(|skipped| fits(rest, &printed[skipped..]))
        }
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// The commands of a block, each with the lines that it must print.
fn commands<'a>(kind: &str, text: &'a str) -> Vec<(String, Vec<&'a str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for line in text.lines() {
        let command = line.replacen("cargo run --release --", "gentzen", 1);
        match (kind, line.strip_prefix("$ ")) {
            ("console", Some(command)) => commands.push((command.to_owned(), Vec::new())),
            ("console", None) => commands.last_mut().unwrap().1.push(line),
            ("sh", None) if command.starts_with("gentzen ") => {
                commands.push((command, vec!["..."]))
            }
            (_, prompted) => assert!(
                prompted.is_none() && !line.starts_with("gentzen "),
                "`{line}` is in no `console` or `sh` block, so it would not be run"
            ),
        }
    }
    commands
}

/// Each command of the page, with its transcript if that is not what the page shows.
fn follow(page: &str) -> Vec<Option<String>> {
    let (folder, mut results) = (folder_for(page), Vec::new());
    let parts: Vec<&str> = page.split("\n```").collect();
    for (before, block) in parts.iter().zip(&parts[1..]).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap_or_default();
        let marker = before.lines().last().unwrap_or_default();
        if let Some(name) = marker.strip_prefix("<!-- file: ") {
            let name = name.trim_end_matches(" -->");
            let earlier = std::fs::read_to_string(folder.path(name));
            let earlier = earlier.map_or(String::new(), |earlier| earlier + "\n");
            folder.write(name, format!("{earlier}{text}\n"));
            continue;
        }
        for (command, expected) in commands(kind, text) {
            let printed = transcript(&folder, &command);
            let is_shown = fits(&expected, &Vec::from_iter(printed.lines()));
            results.push((!is_shown).then(|| format!("$ {command}\n{printed}")));
        }
    }
    results
}

#[test]
fn the_readme_and_the_manual_show_real_output() {
    let (mut count, mut faults) = (0, String::new());
    for (path, page) in pages() {
        let results = follow(&page);
        count += results.len();
        for transcript in results.into_iter().flatten() {
            faults += &format!("{}:\n{transcript}\n", path.display());
        }
    }
    assert!(faults.is_empty(), "{faults}");
    assert!(count >= 50, "only {count} commands were found");
}

#[test]
fn an_unshown_status_or_line_is_noticed() {
    let page = |output| format!("\n```console\n$ echo no; exit 1\n{output}\n```\n");
    assert_eq!(follow(&page("no\n[exit 1]")), [None]);
    for wrong in ["no", "...", "[exit 1]", "no\n[exit 2]"] {
        assert!(follow(&page(wrong))[0].is_some(), "{wrong}");
    }
}

/// The fragment that links to a heading.
fn anchor(heading: &str) -> String {
    let kept = |c: &char| c.is_alphanumeric() || matches!(c, ' ' | '-' | '_');
    let words = heading.trim_start_matches('#').trim().chars().filter(kept);
    String::from_iter(words).to_lowercase().replace(' ', "-")
}

#[test]
fn links_lead_to_pages_and_headings() {
    let (link, mut faults) = (
        regex::Regex::new(r"\]\(([\w./-]*)(?:#(.*?))?\)").unwrap(),
        Vec::new(),
    );
    for (path, page) in pages() {
        let prose = String::from_iter(page.split("\n```").step_by(2));
        for found in link.captures_iter(&prose) {
            let target = match &found[1] {
                "" => path.clone(),
                name => path.with_file_name(name),
            };
            let has_heading = |fragment: regex::Match| {
                let text = std::fs::read_to_string(&target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                headings.any(|heading| anchor(heading) == fragment.as_str())
            };
            if !target.exists() || !found.get(2).is_none_or(has_heading) {
                faults.push(format!("{}: {}", path.display(), &found[0]));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}
