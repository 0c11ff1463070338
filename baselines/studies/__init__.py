"""The paper's studies: a menu's frontier, and the experiment of section 6."""
