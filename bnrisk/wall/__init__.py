"""Methods that work from measured walls. Pure calculations: no files, terminals or databases."""
