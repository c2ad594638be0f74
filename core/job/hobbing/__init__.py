"""The job's tables that describe the hobbing. What is left out is ideal."""

from flankmap.core.job.hobbing.cutting import Cutting, Force
from flankmap.core.job.hobbing.hob import Hob
from flankmap.core.job.hobbing.machine import Machine
from flankmap.core.job.hobbing.search import Search
from flankmap.core.job.hobbing.spread import Spread
from flankmap.core.job.hobbing.workpiece import Blank, Shaft

__all__ = ["Blank", "Cutting", "Force", "Hob", "Machine", "Search", "Shaft", "Spread"]
