"""The simulated participants: the stock, customers, rival market makers and away exchanges."""
