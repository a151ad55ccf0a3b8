//! `libheddle.so`: the agent with its Java half.
