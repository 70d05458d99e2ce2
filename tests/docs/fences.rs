//! The fenced blocks of a Markdown page.

pub struct Fence {
    /// The line of the opening backticks, from 1.
    pub line: usize,
    /// The language, and the words after it.
    pub info: Vec<String>,
    pub text: String,
}

impl Fence {
    /// The value of `key=value` among the words.
    pub fn setting(&self, key: &str) -> Option<&str> {
        self.info.iter().find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
    }

    pub fn is(&self, info: &[&str]) -> bool {
        self.info == info
    }
}

pub fn fences(page: &str) -> Vec<Fence> {
    let mut fences = Vec::new();
    let mut lines = page.lines().enumerate();
    while let Some((index, line)) = lines.next() {
        let opening = line.trim_start();
        let info = opening.trim_start_matches('`');
        let (indent, ticks) = (&line[..line.len() - opening.len()], &opening[..opening.len() - info.len()]);
        if ticks.len() >= 3 && !info.contains('`') {
            let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != ticks);
            let text = body.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]).collect();
            fences.push(Fence {
                line: index + 1,
                info: info.split_whitespace().map(String::from).collect(),
                text,
            });
        }
    }
    fences
}
