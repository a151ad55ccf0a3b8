//! The records that probes write, and their merge into one legal order.
