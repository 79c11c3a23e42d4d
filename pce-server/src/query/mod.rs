//! Requests and answers in the words of an operator.
