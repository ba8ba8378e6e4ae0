"""Files: models and results, and exports for ParaView."""
