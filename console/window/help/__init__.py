"""Help shows the guide, the glossary and the rules, all in one reader."""
