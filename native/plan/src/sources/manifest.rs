//! What a jar's manifest says about where classes are.

pub struct Manifest {
    pub class_path: Vec<String>,
    pub is_multi_release: bool,
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Manifest {
        // A line may be broken in the middle of a character.
        let mut main = Vec::new();
        let lines =
            bytes.split(|&byte| byte == b'\n').map(|it| it.strip_suffix(b"\r").unwrap_or(it));
        for line in lines.take_while(|line| !line.is_empty()) {
            match line.strip_prefix(b" ") {
                Some(more) => main.extend(more),
                None => main.extend(b"\n".iter().chain(line)),
            }
        }
        let main = String::from_utf8_lossy(&main);
        let value = |wanted: &str| {
            let mut attributes = main.lines().filter_map(|line| line.split_once(": "));
            attributes.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map_or("", |it| it.1)
        };
        Manifest {
            class_path: value("Class-Path").split_whitespace().map(String::from).collect(),
            is_multi_release: value("Multi-Release").eq_ignore_ascii_case("true"),
        }
    }
}
