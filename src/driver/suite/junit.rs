//! Results as JUnit XML, with a test suite for each file of cases.

use super::{Case, CaseRun};
use crate::views::escape_markup as escape;

fn counts(results: &[(&Case, CaseRun)]) -> String {
    let failures = results.iter().filter(|it| it.1.problem.is_some()).count();
    let time: f64 = results.iter().map(|it| it.1.time.as_secs_f64()).sum();
    format!(
        r#"tests="{}" failures="{failures}" errors="0" time="{time:.3}""#,
        results.len()
    )
}

pub(super) fn report(results: &[(&Case, CaseRun)]) -> String {
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n",
        counts(results)
    );
    for suite in results.chunk_by(|one, next| one.0.file == next.0.file) {
        let file = escape(&suite[0].0.file.display().to_string());
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", counts(suite));
        for (case, outcome) in suite {
            let (name, line, time) = (escape(&case.name), case.line, outcome.time.as_secs_f64());
            xml += &format!(
                r#"    <testcase name="{name}" classname="{file}" file="{file}" line="{line}" time="{time:.3}">"#
            );
            if let Some(problem) = &outcome.problem {
                let message = escape(problem.lines().next().unwrap_or_default());
                xml += &format!(
                    r#"<failure message="{message}">{}</failure>"#,
                    escape(problem)
                );
            }
            xml += "</testcase>\n";
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}
