//! The links of a Markdown page.

/// The files that its links name, without their anchors. Code, addresses and links within the page are left out.
pub fn relative(page: &str) -> Vec<String> {
    let outside_fences: String = page.split("```").step_by(2).collect();
    let prose: String = outside_fences.split('`').step_by(2).collect();
    let inline = prose.split("](").skip(1);
    let defined = prose.lines().filter_map(|line| Some(line.strip_prefix('[')?.split_once("]: ")?.1));
    let files = inline.chain(defined).filter_map(|target| target.split([')', '#', ' ']).next());
    files.filter(|file| !file.is_empty() && !file.contains(':')).map(String::from).collect()
}
