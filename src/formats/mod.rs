//! Files to terms, facts and source positions.
