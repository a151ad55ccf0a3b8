mod collect;
mod text;
