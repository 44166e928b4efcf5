"""Multiple CA: all the questions of a survey on one map."""
