"""The two checkers, of an embedding and of its gap. They share no code with the embedders."""
