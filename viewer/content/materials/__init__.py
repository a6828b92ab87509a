"""Materials as files give them: their factors, their maps and their BRDFs."""
