//! The JVMTI agent: decides what to rewrite, owns the buffers and drains them.
