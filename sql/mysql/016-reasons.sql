-- Why a change was made, in the words of whoever made it.
ALTER TABLE rolegate_history ADD COLUMN reason VARCHAR(500) NULL;
