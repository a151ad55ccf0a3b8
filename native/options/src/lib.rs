//! The options that the agent and the command line share.
