"""What a verdict means to a person: the story, who is to blame, and what to do next."""
