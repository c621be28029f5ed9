//! The manual.

use std::fs;
use std::path::Path;

use crate::manual::{pages, run_pages};

#[test]
#[cfg_attr(not(unix), ignore = "the commands are a POSIX shell's")]
fn its_commands_do_what_it_shows() {
    assert!(run_pages(None) > 30);
}

#[test]
fn its_links_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        let links = prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let found = fs::read_to_string(target).is_ok_and(|text| {
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                heading.is_empty() || headings.any(|line| anchor(line) == heading)
            });
            assert!(found, "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let readme = fs::read_to_string(root.join("README.md")).unwrap();
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let name = page.strip_prefix(root).unwrap().display().to_string();
        let link = format!("]({})", name.replace('\\', "/"));
        assert!(readme.contains(&link), "README.md lacks {link}");
    }
}

fn anchor(heading: &str) -> String {
    let words = heading
        .trim_start_matches(['#', ' '])
        .to_lowercase()
        .replace(' ', "-");
    words
        .chars()
        .filter(|&c| c.is_alphanumeric() || c == '-')
        .collect()
}
