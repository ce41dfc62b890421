"""Stage 4: named columns over rows of data. Series, rivals, scenarios and draws all read their tables here."""
