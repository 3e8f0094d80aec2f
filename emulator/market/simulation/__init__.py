"""The simulated participants are the stock, customers, rival market makers and away exchanges."""
