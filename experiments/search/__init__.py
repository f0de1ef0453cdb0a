"""The search for the default model, judged on whole sources that its fits leave out."""
