mod baseline;
mod browser;
mod formats;
mod gate;
mod merge;
mod stored;
mod summary;
mod support;
mod suppress;
mod target;
#[path = "../../../../tests/tools.rs"]
mod tools;
