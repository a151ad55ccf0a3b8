//! The words that `heddle run` puts into `JAVA_TOOL_OPTIONS`.

use std::path::Path;

use crate::Options;

pub const VARIABLE: &str = "JAVA_TOOL_OPTIONS";
pub const LIBRARY_PATH: &str = "sun.boot.library.path";

/// A JVM that writes a class archive refuses agents before it loads them. It loads an `-Xrun`
/// library earlier still, which lets the agent step aside.
const EARLY: &str = "-Xrunheddle";

pub fn watching(library: &Path, options: &Options) -> String {
    let folder = library.parent().map(|it| it.display().to_string()).filter(|it| !it.contains(':'));
    let early = folder.map(|folder| [format!("-D{LIBRARY_PATH}={folder}"), EARLY.to_owned()]);
    let agent = format!("-agentpath:{}={options}", library.display());
    join(early.into_iter().flatten().chain([agent]))
}

/// The text without what [`watching`] gave, and the options that it had.
pub fn without_agents(text: &str) -> (String, Vec<Options>) {
    let (mut words, mut found) = (split(text), Vec::new());
    while let Some(at) = words.iter().skip(1).position(|word| word == EARLY) {
        let agent = words.drain(at..words.len().min(at + 3)).next_back().unwrap_or_default();
        found.extend(agent.split_once('=').and_then(|(_, options)| Options::parse(options).ok()));
    }
    (join(words), found)
}

/// The JVM splits the text at spaces outside quotes, and has no escape character.
fn join(words: impl IntoIterator<Item = String>) -> String {
    let quote = |word: String| {
        let is_plain = !word.contains(|c: char| c.is_whitespace() || c == '"' || c == '\'');
        if is_plain { word } else { format!("\"{}\"", word.replace('"', r#""'"'""#)) }
    };
    words.into_iter().map(quote).collect::<Vec<_>>().join(" ")
}

fn split(text: &str) -> Vec<String> {
    let (mut words, mut open) = (vec![String::new()], None);
    for c in text.chars() {
        match open {
            Some(quote) if c == quote => open = None,
            None if c == '"' || c == '\'' => open = Some(c),
            None if c.is_ascii_whitespace() => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|word| word.push(c)),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
