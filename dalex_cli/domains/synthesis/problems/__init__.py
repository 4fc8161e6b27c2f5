"""What a program must do: PSB1's problems, users' tasks, and their error functions."""
