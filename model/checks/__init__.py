"""Whether the tables of a case agree, and what its user should know: one module for each subject."""
