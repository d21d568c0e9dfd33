"""The pages of freight demand and of locomotive duties."""
