//! One run of the analysis, from its specs to its reports.
