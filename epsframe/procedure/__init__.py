"""The five steps of arXiv:2305.14090 and their orchestrator."""
