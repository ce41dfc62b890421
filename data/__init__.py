"""Files and providers to vintages, and vintages to forecast origins."""
