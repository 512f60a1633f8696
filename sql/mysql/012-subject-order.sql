-- The subjects are listed in this order, a page at a time.
CREATE INDEX rolegate_subject_order ON rolegate_subject (subject, id);
