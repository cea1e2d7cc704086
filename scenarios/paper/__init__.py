"""The paper's scenarios, and its claims about them."""
