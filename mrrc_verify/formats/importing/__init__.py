"""Other tools' files as problem files. Each reader returns the entries that its format has."""
