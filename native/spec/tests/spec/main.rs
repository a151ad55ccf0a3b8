//! Each compiler is held against a direct evaluator that shares no code with it.

mod automata;
mod built_ins;
mod errors;
mod guards;
mod loading;
mod ltl;
mod matching;
mod mutation;
mod patterns;
mod reading;
mod regex;
mod support;
