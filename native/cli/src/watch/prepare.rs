//! Finds bad options before the command starts, rather than in a fork ten minutes into a build.

use std::path::{self, Path};

use heddle_options::Options;
use heddle_spec::{BUILT_INS, DEFAULT_GROUP, FieldPattern, SyntaxError, TypePattern};

use crate::error::{Error, Result};

pub fn check(options: &Options) -> Result<()> {
    let files = options.specs.iter().map(Path::new).chain(options.suppress.as_deref());
    for path in files {
        if path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let path = path.display();
            return Err(Error::new(format!("{path} has to be a regular file: every JVM reads it")));
        }
    }
    heddle_spec::load(&options.specs)?;
    check_patterns("include", &options.include, TypePattern::parse)?;
    check_patterns("exclude", &options.exclude, TypePattern::parse)?;
    check_patterns("fields", &options.fields, FieldPattern::parse)
}

/// The JVMs may start in other folders.
pub fn make_paths_absolute(options: &mut Options) -> Result<()> {
    for spec in options.specs.iter_mut().filter(|spec| names_a_path(spec)) {
        *spec = path::absolute(&spec)?.into_os_string().into_string().map_err(|path| {
            Error::new(format!("the path of a spec has to be UTF-8: {}", path.display()))
        })?;
    }
    options.suppress = options.suppress.as_ref().map(path::absolute).transpose()?;
    Ok(())
}

/// As the loader has it, a file hides a built-in of its name, and a folder does not.
fn names_a_path(spec: &str) -> bool {
    let built_in = spec == DEFAULT_GROUP || BUILT_INS.iter().any(|known| known.name == spec);
    !built_in || Path::new(spec).is_file()
}

fn check_patterns<T>(
    name: &'static str,
    patterns: &[String],
    parse: fn(&str) -> std::result::Result<T, SyntaxError>,
) -> Result<()> {
    for pattern in patterns {
        if let Err(SyntaxError { cause, help, .. }) = parse(pattern) {
            let cause = help.map(|help| format!("{cause}; {help}")).unwrap_or(cause);
            let value = pattern.clone();
            return Err(heddle_options::Error::BadValue { name, value, cause }.into());
        }
    }
    Ok(())
}
