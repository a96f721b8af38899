//! What is computed from the stored forms when it is first needed.
