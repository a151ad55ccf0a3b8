//! The ways in which a program is run.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Column {
    /// No agent
    Plain,
    /// Heddle as it comes, with its default checks in place of the workload's properties
    Default,
    /// Heddle with the workload's properties
    Async,
    /// Heddle with spec=concurrency, on every class but the JDK's
    Concurrency,
    /// Heddle with mode=sync
    Sync,
    /// Rosu and Sen's clocks, with each event checked before its thread goes on
    AlgorithmA,
    /// The same clocks, with the monitor on a thread of its own
    AlgorithmAAsync,
    /// One trace under one lock, and no synchronization
    Linear,
}

impl Column {
    pub fn name(self) -> &'static str {
        match self {
            Column::Plain => "plain",
            Column::Default => "default",
            Column::Async => "async",
            Column::Concurrency => "concurrency",
            Column::Sync => "sync",
            Column::AlgorithmA => "algorithm-a",
            Column::AlgorithmAAsync => "algorithm-a-async",
            Column::Linear => "linear",
        }
    }

    pub fn is_heddle(self) -> bool {
        self != Column::Plain && self.baseline().is_none()
    }

    /// Whether it checks the workload's properties, and no checks of its own.
    pub fn takes_specs(self) -> bool {
        !matches!(self, Column::Default | Column::Concurrency)
    }

    /// The folder of its patches in `benches/baselines/java`.
    pub fn baseline(self) -> Option<&'static str> {
        match self {
            Column::Plain
            | Column::Default
            | Column::Async
            | Column::Concurrency
            | Column::Sync => None,
            Column::AlgorithmA | Column::AlgorithmAAsync => Some("algorithm-a"),
            Column::Linear => Some("linear"),
        }
    }

    /// `None` if it has no agent.
    pub fn agent_option(self) -> Option<&'static str> {
        match self {
            Column::Plain => None,
            Column::Default | Column::Async => Some("mode=async"),
            Column::Concurrency => Some("mode=async,spec=concurrency,include=*..*"),
            Column::Sync => Some("mode=sync"),
            // A baseline has an id for every object, until the JVM collects it.
            Column::AlgorithmAAsync => Some("mode=async,memory=4g"),
            Column::AlgorithmA => Some("mode=sync,memory=4g"),
            Column::Linear => Some("sync=none,memory=4g"),
        }
    }
}
