"""Ways to turn a limit state into failure probabilities. Nothing here knows fatigue."""
