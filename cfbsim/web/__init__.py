"""The live page of `cfbsim serve`, and the server behind it."""
